version: v2
modules:
  - path: protos
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Python imports generated code by its path, so the folder has the name of the Python package.
    - PACKAGE_DIRECTORY_MATCH
breaking:
  use:
    - FILE
