from sqlalchemy import Connection


def create_views(connection: Connection) -> None:
    pass
